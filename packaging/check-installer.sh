# shellcheck shell=bash
# The installer's life on a clean laptop. Sourced by build-under-wine.sh.

UNINSTALL_KEY='HKCU\Software\Microsoft\Windows\CurrentVersion\Uninstall\StackScout'
EXIT_REFUSED=2

# on_clean_laptop COMMAND...: run it in a new prefix, with the paths of an installation at hand.
on_clean_laptop() {
    # Wine names the Windows user after this one, which puts accents and a space in every path.
    local -x USER='José Muñoz' LC_ALL=C.UTF-8
    local profile="$work/laptop/drive_c/users/$USER"
    local program="$profile/AppData/Local/Programs/StackScout"
    local data="$profile/AppData/Local/StackScout"
    local shortcut="$profile/AppData/Roaming/Microsoft/Windows/Start Menu/Programs/StackScout.lnk"

    say "a clean prefix"
    [[ -z ${WINEPREFIX-} ]] || wineserver --wait
    rm -rf "$work/laptop"
    make_prefix "$work/laptop"
    "$@"
}

check_installer() {
    local kept

    say "silent install"
    wine "$installer" /S
    [[ -f $shortcut ]] || fail "no Start menu entry"
    [[ -s $program/THIRD-PARTY-NOTICES.txt ]] || fail "no licence notices"
    [[ -z $(find "$program" -iname ucrtbase.dll) ]] || fail "the C runtime was shipped"
    listed_version | grep -aF "$version"

    say "self-test"
    stackscout self-test

    say "a second run compiles nothing"
    kept=$(fingerprint "$data/cache")
    diagnose_demo
    [[ $(fingerprint "$data/cache") == "$kept" ]] || fail "the kernels were compiled again"

    say "the demo in the window"
    photograph_demo dist/demo.png

    say "an upgrade waits for the open window"
    wine "$installer" /S && fail "it replaced a running program"
    (($? == EXIT_REFUSED)) || fail "the installer's exit code is not $EXIT_REFUSED"
    wine taskkill /im stackscout-window.exe
    wait_for "the window to close" window_is_closed
    wineserver --wait
    [[ ! -e $data/errors.log ]] || fail "the window logged errors: $(<"$data/errors.log")"

    say "upgrade"
    kept=$(users_data)
    touch "$program/_internal/left-by-an-old-version.dll"
    wine "$installer" /S
    [[ ! -e $program/_internal/left-by-an-old-version.dll ]] || fail "old files were left"
    [[ $(users_data) == "$kept" ]] || fail "the upgrade changed the data"
    stackscout backup 'C:\copia de seguridad.zip' --json | grep -F '"sessions": 1'

    check_uninstall
}

check_old_release() {
    local kept

    say "the old release, with records that it restores itself"
    wine "$old_installer" /S
    listed_version | grep -avF "$version" || fail "--old is not an earlier release"
    stackscout restore tests/released/v1/backup.zip
    kept=$(users_data)

    say "upgrade"
    wine "$installer" /S
    listed_version | grep -aF "$version"
    diff -rq -x uninstall.exe dist/StackScout "$program" || fail "it is not just the new program"
    [[ $(users_data) == "$kept" ]] || fail "the upgrade changed the data"

    say "the old records in the new program"
    stackscout units --lang es
    python3 packaging/old_records.py \
        "$(stackscout units --json)" "$(stackscout backup 'C:\copia.zip' --json)"

    check_uninstall
}

check_uninstall() {
    local kept
    kept=$(users_data)

    say "uninstall"
    wine "$program/uninstall.exe" /S
    wineserver --wait # the uninstaller carries on in a copy of itself
    [[ ! -e $program && ! -e $shortcut ]] || fail "the program was left behind"
    ! wine reg query "$UNINSTALL_KEY" >/dev/null || fail "it is still listed as installed"
    [[ $(users_data) == "$kept" ]] || fail "uninstalling changed the data"
}

listed_version() { wine reg query "$UNINSTALL_KEY" /v DisplayVersion | grep -a REG_SZ; }

users_data() {
    find "$data" -path "$data/cache" -prune -o -type f -exec sha256sum {} + | sort | grep .
}

stackscout() {
    wine "$program/stackscout.exe" "$@" | iconv -f WINDOWS-1252 -t UTF-8
}

diagnose_demo() {
    stackscout diagnose resources/demo/simulated-cooling.csv --lang es \
        --calibration resources/demo/calibration.json | grep -F F14
}

photograph_demo() {
    local window
    wine64 "$program/stackscout-window.exe" --lang es </dev/null &>/dev/null &
    wait_for "the window" xdotool search --onlyvisible --name '^StackScout$'
    window=$(xdotool search --onlyvisible --name '^StackScout$' | tail -1)
    sleep 3
    xdotool windowfocus --sync "$window" sleep 1 key Tab Tab Tab space # the third button: the demo
    wait_for "the demo's diagnosis" has_diagnosis
    sleep 10 # for the page to be drawn
    import -window root "$1"
    say "look at $1"
}

window_is_closed() { ! xdotool search --onlyvisible --name '^StackScout$'; }

has_diagnosis() {
    python3 - "$data/records.sqlite" <<'PYTHON'
import pathlib, sqlite3, sys
records = sqlite3.connect(f"{pathlib.Path(sys.argv[1]).as_uri()}?immutable=1", uri=True)
sys.exit(not records.execute("SELECT 1 FROM diagnoses").fetchall())
PYTHON
}

fingerprint() {
    find "$1" -name '*.nb[ic]' -printf '%p %T@\n' | sort | grep .
}

# wait_for WHAT COMMAND...
wait_for() {
    local until=$((SECONDS + 600))
    until "${@:2}" &>/dev/null; do
        ((SECONDS < until)) || fail "gave up waiting for $1"
        sleep 1
    done
}
