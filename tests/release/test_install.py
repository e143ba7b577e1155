from release.install import install, use
from support import need_module


def test_the_wheel_installs_and_runs_the_demo_say_and_a_service(tmp_path):
    need_module("uv")
    use(install("wheel", tmp_path), tmp_path)
