#!/usr/bin/env bash
# Build the image with buildah, which needs no Docker engine, and check it. Arguments go to `buildah bud`.
# BASE names an image to build on. Without it, a minimal Debian is made once with debootstrap.
set -euo pipefail
cd "$(dirname "$0")/../.."

fail() {
    echo "test-image: $1" >&2
    exit 1
}

((EUID == 0)) || fail "building and mounting an image needs root. Run: sudo make test-image"
for program in buildah debootstrap ip python3 unshare; do
    command -v "$program" >/dev/null ||
        fail "$program is missing. On Debian: apt-get install buildah debootstrap iproute2 python3"
done

export STORAGE_DRIVER=vfs BUILDAH_ISOLATION=chroot BUILDAH_FORMAT=docker
image=localhost/vocoder-test
work=$(mktemp -d)
container=vocoder-test-$$
trap 'buildah rm "$container" >/dev/null 2>&1 || true; rm -rf --one-file-system "$work"' EXIT

base=${BASE:-localhost/vocoder-test-base}
if [[ -z ${BASE:-} ]] && ! buildah inspect --type image "$base" >/dev/null 2>&1; then
    debootstrap --variant=minbase --include=python3,python3-venv,ca-certificates bookworm "$work/base"
    rm -rf "$work"/base/var/cache/apt/* "$work"/base/var/lib/apt/lists/*
    buildah from --name "$container" scratch
    buildah add "$container" "$work/base" /
    buildah config --env PATH=/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin "$container"
    buildah commit --quiet --rm "$container" "$base"
fi

# This machine's package index and certificates are mounted for the build alone, and are not in the image.
certificates=/etc/ssl/certs/ca-certificates.crt
index=${PIP_INDEX_URL:-$(python3 -m pip config get global.index-url 2>/dev/null || true)}
printf '[global]\ncert = %s\n%s\n' "$certificates" "${index:+index-url = $index}" >"$work/pip.conf"
buildah rmi "$image" >/dev/null 2>&1 || true
buildah bud --tag "$image" --build-arg "BASE=$base" --volume "$work/pip.conf:/etc/pip.conf:ro" \
    --volume "${PIP_CERT:-$certificates}:$certificates:ro" "$@" .

buildah from --pull-never --name "$container" "$image"
buildah inspect --type image "$image" >"$work/image.json"
unshare --mount --net python3 tests/image/check.py "$(buildah mount "$container")" "$work/image.json"
