# shellcheck shell=bash
# Upgrades that fail half-way, with a few small files for a program. Sourced by build-under-wine.sh.

check_upgrades() {
    local -x USER='José Muñoz' LC_ALL=C.UTF-8
    local drive=$work/stand-in/laptop/drive_c
    local program="$drive/users/$USER/AppData/Local/Programs/StackScout"
    local data="$drive/users/$USER/AppData/Local/StackScout"
    local setups=$work/stand-in holder

    use_windows_python
    wineserver --wait
    rm -rf "$setups"
    pack_stand_in old
    pack_stand_in new
    mkdir -p "$setups"/{clashing,large}/dist/StackScout/_internal
    touch "$setups/clashing/dist/StackScout/_internal/ENGINE" # to Windows, the folder's name
    truncate --size 40M "$setups/large/dist/StackScout/_internal/large.dll"
    pack_stand_in clashing
    pack_stand_in large
    make_prefix "$setups/laptop"
    mkdir -p "$data" "$program"
    echo records >"$data/records.sqlite"
    echo notes >"$program/notes.txt"

    say "a first installation"
    wine "$setups/old.exe" /S
    expect_version old

    say "a file cannot be unpacked"
    expect_refusal "$setups/clashing.exe" /S

    say "the disk fills"
    (trap '' XFSZ && ulimit -f 20000 && expect_refusal "$setups/large.exe" /S)

    say "a file of the old program is held throughout"
    hold "$program/THIRD-PARTY-NOTICES.txt" 600
    expect_refusal "$setups/new.exe" /S
    release

    say "a file of the new program is held throughout"
    hold "$program/~ss-new/stackscout-window.exe" 600
    expect_refusal "$setups/new.exe" /S
    release

    say "the installer is killed while it unpacks"
    wine64 "$setups/new.exe" /S </dev/null &>/dev/null &
    until [[ -d $program/~ss-new/_internal ]]; do sleep 0.01; done
    wineserver --kill
    wait $! || true
    expect_version old

    say "a folder that holds another program"
    mkdir -p "$drive/other/_internal"
    expect_refusal "$setups/new.exe" /S '/D=C:\other'
    [[ $(ls "$drive/other") == _internal ]] || fail "it wrote into another program's folder"

    say "a file is held for a moment"
    hold "$program/THIRD-PARTY-NOTICES.txt" 5
    wine "$setups/new.exe" /S
    release
    expect_version new
    [[ -z $(find "$program" -name '~ss-*') ]] || fail "the upgrade left its scratch folders"

    say "a power cut between the moves, then the installer again"
    mkdir "$program/~ss-old"
    mv "$program"/{stackscout*.exe,_internal} "$program/~ss-old"
    wine "$setups/old.exe" /S
    expect_version old

    say "uninstall"
    wine "$program/uninstall.exe" /S
    wineserver --wait
    [[ $(ls "$program") == notes.txt && -s $data/records.sqlite ]] || fail "wrong files were left"
}

# pack_stand_in VERSION
pack_stand_in() {
    local tree=$setups/$1 name
    local folder=$tree/dist/StackScout
    mkdir -p "$tree"/{packaging,engine,build/artwork} "$folder/_internal/engine/twin"
    cp packaging/installer.nsi "$tree/packaging"
    cp engine/__init__.py "$tree/engine"
    convert -size 32x32 xc:navy "$tree/build/artwork/stackscout.ico"
    convert -size 164x314 xc:navy "BMP3:$tree/build/artwork/panel.bmp"
    for name in stackscout{,-window}.exe THIRD-PARTY-NOTICES.txt _internal/engine/twin/{1..300}-"$1"; do
        echo "$1" >"$folder/$name"
    done
    makensis -V2 -WX -INPUTCHARSET UTF8 -DAMD64 -DFAST "$tree/packaging/installer.nsi"
    mv "$tree"/dist/*-setup.exe "$setups/$1.exe"
}

# Every file of that version is in place, none of another, and the user's own are untouched.
expect_version() {
    diff -r -x uninstall.exe -x notes.txt -x '~ss-*' "$setups/$1/dist/StackScout" "$program" |
        head -5 | grep . && fail "the $1 program is not whole"
    [[ -s $program/uninstall.exe && -s $program/notes.txt && -s $data/records.sqlite ]] ||
        fail "a file is missing beside the $1 program"
}

expect_refusal() {
    local code=0
    wine "$@" || code=$?
    ((code == EXIT_REFUSED)) || fail "the installer's exit code is $code, not $EXIT_REFUSED"
    expect_version old
}

# hold FILE SECONDS: keep it open from the moment that it exists, as a virus scanner may.
hold() {
    rm -f "$setups"/{holding,released}
    wine "$work/python/python.exe" -c '
import pathlib, sys, time
held, folder = map(pathlib.Path, sys.argv[1:3])
file, until = None, time.time() + float(sys.argv[3])
while time.time() < until and not (folder / "released").exists():
    try:
        file = file or held.open("rb")
    except OSError:
        pass
    (folder / "holding").touch()
    time.sleep(0.005)
' "Z:$1" "Z:$setups" "$2" &
    holder=$!
    wait_for "the file to be held" test -e "$setups/holding"
}

release() {
    touch "$setups/released"
    wait "$holder"
}
