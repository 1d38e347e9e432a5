# PyInstaller's recipe for dist/StackScout: one folder, with the window and the commands.
# One folder, because a one-file program unpacks itself on every start and loses numba's cache.

import re
import sys
from pathlib import Path

from PyInstaller.utils.win32 import versioninfo

ROOT = Path(SPECPATH).parent
sys.path[:0] = [SPECPATH, str(ROOT)]

import artwork
import third_party

from engine import __version__

ART = ROOT / "build" / "artwork"  # installer.nsi reads it too
LOGO = ROOT / "resources" / "theme" / "logo.svg"
# Optional imports of our libraries, which StackScout never reaches.
UNUSED_MODULES = [
    *("tkinter", "setuptools", "pkg_resources", "distutils", "pytest", "hypothesis", "matplotlib"),
    *("ssl", "_ssl", "PIL._avif", "PIL._webp", "PIL._imagingtk", "PIL.ImageQt"),
    *("PySide6.QtNetwork", "PySide6.QtUiTools", "pyqtgraph.examples", "pyqtgraph.opengl"),
    *("numba.cuda", "numba.tests", "numba.testing", "numba.pycc", "numba.np.ufunc.tbbpool"),
    *("pandas.io.formats.style", "h5py", "nptdms.test", "xlwt"),
]
UNUSED_FILES = re.compile(
    r"""ucrtbase\.dll | api-ms-win-.*                 # part of Windows 10, and not ours to ship
      | PySide6/(opengl32sw|Qt6Network)\.dll
      | PySide6/translations/(?!qtbase_(es|en)\.qm).*
      | PySide6/plugins/(?!platforms/q(windows|offscreen)|iconengines|imageformats/q(svg|ico)).*
      | reportlab/fonts/.*                            # reports use resources/fonts
      | .*\.(lib|pyi)""",
    re.VERBOSE | re.IGNORECASE,
)


def our_modules():
    """Commands and pages are imported by name, which PyInstaller cannot follow."""
    files = [*ROOT.glob("engine/**/*.py"), *ROOT.glob("gui/**/*.py")]
    names = (".".join(file.relative_to(ROOT).with_suffix("").parts) for file in files)
    return sorted(name.removesuffix(".__init__") for name in names)


def our_data():
    files = [*ROOT.glob("i18n/*/*.toml"), *ROOT.glob("resources/**/*.*")]
    data = (file for file in files if file.suffix not in (".py", ".pyc"))
    return [(str(file), str(file.parent.relative_to(ROOT))) for file in data]


def used(entries):
    return [entry for entry in entries if not UNUSED_FILES.fullmatch(Path(entry[0]).as_posix())]


def version_information(name, description):
    numbers = (*map(int, __version__.split(".")), 0)
    texts = {
        "ProductName": "StackScout",
        "ProductVersion": __version__,
        "FileDescription": description,
        "FileVersion": __version__,
        "OriginalFilename": f"{name}.exe",
    }
    strings = [versioninfo.StringStruct(*text) for text in texts.items()]
    return versioninfo.VSVersionInfo(
        versioninfo.FixedFileInfo(filevers=numbers, prodvers=numbers),
        [
            versioninfo.StringFileInfo([versioninfo.StringTable("040904B0", strings)]),
            versioninfo.VarFileInfo([versioninfo.VarStruct("Translation", [0x0409, 1200])]),
        ],
    )


def program(name, description, console):
    return EXE(
        archive,
        analysis.scripts,
        exclude_binaries=True,
        name=name,
        console=console,
        icon=str(ART / "stackscout.ico"),
        version=version_information(name, description),
        upx=False,
    )


ART.mkdir(parents=True, exist_ok=True)
artwork.write_icon(LOGO, ART / "stackscout.ico")
artwork.write_panel(LOGO, ART / "panel.bmp")

analysis = Analysis(
    [str(ROOT / "main.py")],
    pathex=[str(ROOT)],
    datas=our_data(),
    hiddenimports=[
        *our_modules(),
        *("numba._devicearray", "msgspec._utils"),  # imported from C
        *(f"serial.urlhandler.protocol_{name}" for name in ("loop", "socket", "rfc2217", "hwgrep")),
    ],
    excludes=UNUSED_MODULES,
    # numba's cache and twin/compiling.py read our source. npTDMS is LGPL, so it stays replaceable.
    module_collection_mode={"engine": "py", "nptdms": "py"},
)
archive = PYZ(analysis.pure)
# Windows ignores case, so the two names must differ by more than that.
folder = COLLECT(
    program("stackscout-window", "StackScout", console=False),
    program("stackscout", "StackScout commands", console=True),
    used(analysis.binaries),
    used(analysis.datas),
    name="StackScout",
    upx=False,
)

packages = {"PyInstaller", "nptdms", *(name.partition(".")[0] for name, *_ in analysis.pure)}
notices = third_party.notices(packages)
Path(folder.name, "THIRD-PARTY-NOTICES.txt").write_text(notices, encoding="utf-8-sig")
