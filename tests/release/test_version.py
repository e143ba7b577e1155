import json
import re

import vocoder
from support import ROOT


def test_every_package_and_the_changelog_have_one_version():
    def text(name):
        return (ROOT / name).read_text(encoding="utf-8")

    found = {json.loads(text(f"client/web/{name}.json"))["version"] for name in ("package", "package-lock")}
    found.add(re.search(r'#define PV_VERSION "(.+)"', text("native/include/pv.h"))[1])
    found.add(re.search(r"project\(pv VERSION (\S+)", text("native/CMakeLists.txt"))[1])
    assert found == {vocoder.__version__}
    assert re.search(r"^## (.+)", text("CHANGELOG.md"), re.MULTILINE)[1] == vocoder.__version__.removesuffix(".0")
