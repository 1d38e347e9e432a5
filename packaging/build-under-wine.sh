#!/usr/bin/env bash
# Builds the Windows installer on Linux under Wine, and tests it as a user would.
#
#   bash packaging/build-under-wine.sh [--fast] [--work FOLDER] [--old SETUP.exe] [STEP...]
#
#   freeze   dist/StackScout
#   pack     dist/StackScout-<version>-setup.exe
#   check    install in a clean prefix, self-test, dist/demo.png, upgrade, uninstall
#   upgrades make upgrades fail in each way, with a small stand-in for the program
#   old      upgrade the release that --old installs, with records in it; a default step with --old
#   pytest   the engine's tests on Windows' Python; never a default step
#
#   --fast   compress quickly, into an installer too large to release
#   --work   where downloads and the build's prefix are kept between runs (default build/wine)
#   --old    an earlier release's installer
set -euo pipefail

MAX_INSTALLER_BYTES=125000000
fast='' work='' old_installer='' steps=()

fail() { echo "FAILED: $*" >&2 && exit 1; }
say() { printf '== %d:%02d %s\n' $((SECONDS / 60)) $((SECONDS % 60)) "$*"; }

while (($#)); do
    case $1 in
    --fast) fast=-DFAST ;;
    --work) work=$(realpath -m "${2:?--work needs a folder}") && shift ;;
    --old) old_installer=$(realpath -e "${2:?--old needs an installer}") && shift ;;
    freeze | pack | check | upgrades | old | pytest) steps+=("$1") ;;
    *) fail "$1 is not understood: see the top of $0" ;;
    esac
    shift
done
((${#steps[@]})) || steps=(freeze pack check upgrades ${old_installer:+old})
[[ $old_installer || " ${steps[*]} " != *' old '* ]] || fail "the step old needs --old"

cd "$(dirname "$0")/.."
work=${work:-$PWD/build/wine}
version=$(python3 -c 'import engine; print(engine.__version__)')
installer=dist/StackScout-$version-setup.exe
source packaging/wine.sh
source packaging/check-installer.sh
source packaging/check-upgrades.sh

step_freeze() {
    use_windows_python
    wine "$work/python/python.exe" -m PyInstaller --noconfirm --log-level WARN \
        packaging/stackscout.spec
}

step_pack() {
    makensis -V2 -WX -INPUTCHARSET UTF8 -DAMD64 $fast packaging/installer.nsi
    local bytes
    bytes=$(stat --format %s "$installer")
    say "$installer: $bytes bytes"
    [[ $fast ]] || ((bytes <= MAX_INSTALLER_BYTES)) || fail "over $MAX_INSTALLER_BYTES bytes"
}

step_check() { on_clean_laptop check_installer; }

step_upgrades() { check_upgrades; }

step_old() { on_clean_laptop check_old_release; }

step_pytest() {
    use_windows_python
    # shellcheck disable=SC2046
    once "$work/test-packages" fetch_packages "$work/test-packages" $(requirements test) colorama
    PYTHONPATH=Z:$work/test-packages wine "$work/python/python.exe" -m pytest -q --ignore tests/gui
}

for tool in wine64 makensis Xvfb xdotool import unzip; do
    command -v $tool >/dev/null || fail "$tool is missing: see docs/installer.md"
done
mkdir -p "$work"
trap stop_wine EXIT
start_display
for step in "${steps[@]}"; do
    say "$step"
    "step_$step"
done
say "done"
