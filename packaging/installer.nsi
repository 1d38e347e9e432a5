; Packs dist\StackScout into dist\StackScout-<version>-setup.exe. It installs for one user, and
; leaves alone the records, which are in %LOCALAPPDATA%\StackScout.
;   -DFAST   compress quickly, into a larger file
;   -DAMD64  a 64-bit installer, for a Wine that runs nothing else

!searchparse /file "../engine/__init__.py" `__version__ = "` VERSION `"`
!define WINDOW "stackscout-window.exe"
!define COMMANDS "stackscout.exe"
!define UNINSTALL_KEY "Software\Microsoft\Windows\CurrentVersion\Uninstall\StackScout"
!define EXIT_REFUSED 2

!ifdef AMD64
  Target amd64-unicode
!else
  Target x86-unicode
!endif
!ifdef FAST
  SetCompressor zlib
!else
  SetCompressor /SOLID lzma
!endif

Name "StackScout"
OutFile "../dist/StackScout-${VERSION}-setup.exe"
InstallDir "$LOCALAPPDATA\Programs\StackScout"
InstallDirRegKey HKCU "${UNINSTALL_KEY}" "InstallLocation"
RequestExecutionLevel user
ManifestDPIAware true
AllowSkipFiles off
BrandingText "StackScout ${VERSION}"

VIProductVersion "${VERSION}.0"
VIAddVersionKey /LANG=0 "ProductName" "StackScout"
VIAddVersionKey /LANG=0 "ProductVersion" "${VERSION}"
VIAddVersionKey /LANG=0 "FileDescription" "StackScout setup"
VIAddVersionKey /LANG=0 "FileVersion" "${VERSION}"
VIAddVersionKey /LANG=0 "LegalCopyright" "See THIRD-PARTY-NOTICES.txt"

!include FileFunc.nsh
!include LogicLib.nsh
!include MUI2.nsh
!include WinVer.nsh
!include x64.nsh

!define MUI_ICON "../build/artwork/stackscout.ico"
!define MUI_UNICON "${MUI_ICON}"
!define MUI_WELCOMEFINISHPAGE_BITMAP "../build/artwork/panel.bmp"
!define MUI_LANGDLL_ALLLANGUAGES
!define MUI_LANGDLL_WINDOWTITLE "StackScout"
!define MUI_LANGDLL_INFO "Idioma / Language"
!define MUI_WELCOMEPAGE_TEXT "$(Welcome)"
!define MUI_FINISHPAGE_RUN "$INSTDIR\${WINDOW}"
!define MUI_FINISHPAGE_LINK "$(Notices)"
!define MUI_FINISHPAGE_LINK_LOCATION "$INSTDIR\THIRD-PARTY-NOTICES.txt"
!define MUI_UNCONFIRMPAGE_TEXT_TOP "$(RecordsStay)"

!insertmacro MUI_PAGE_WELCOME
!insertmacro MUI_PAGE_DIRECTORY
!insertmacro MUI_PAGE_INSTFILES
!insertmacro MUI_PAGE_FINISH
!insertmacro MUI_UNPAGE_CONFIRM
!insertmacro MUI_UNPAGE_INSTFILES
!insertmacro MUI_LANGUAGE "English"
!insertmacro MUI_LANGUAGE "Spanish"
!insertmacro MUI_RESERVEFILE_LANGDLL

LangString Welcome ${LANG_ENGLISH} "StackScout diagnoses PEM fuel cells and guides their maintenance.$\n$\nIt is installed for your user alone, and needs no administrator rights and no network. If it is installed already, it is replaced and your records are kept."
LangString Welcome ${LANG_SPANISH} "StackScout diagnostica pilas de combustible PEM y guía su mantenimiento.$\n$\nSe instala solo para su usuario, sin permisos de administrador y sin red. Si ya está instalado, se sustituye y su historial se conserva."
LangString Notices ${LANG_ENGLISH} "Third-party licences"
LangString Notices ${LANG_SPANISH} "Licencias de terceros"
LangString RecordsStay ${LANG_ENGLISH} "StackScout will be removed. Your records, calibrations and recordings are kept, in $LOCALAPPDATA\StackScout."
LangString RecordsStay ${LANG_SPANISH} "Se quitará StackScout. Su historial, sus calibraciones y sus grabaciones se conservan en $LOCALAPPDATA\StackScout."
LangString StillOpen ${LANG_ENGLISH} "StackScout is open. Finish any recording, close it, and try again."
LangString StillOpen ${LANG_SPANISH} "StackScout está abierto. Termine cualquier grabación, ciérrelo y vuelva a intentarlo."
LangString OldWindows ${LANG_ENGLISH} "StackScout needs 64-bit Windows 10 or later."
LangString OldWindows ${LANG_SPANISH} "StackScout necesita Windows 10 o posterior, de 64 bits."

; Windows refuses to open a running program for writing. It is never closed for the user, who
; may be recording.
!macro WaitUntilClosed PROGRAM
  ${DoWhile} ${FileExists} "$INSTDIR\${PROGRAM}"
    ClearErrors
    FileOpen $0 "$INSTDIR\${PROGRAM}" a
    ${IfNot} ${Errors}
      FileClose $0
      ${Break}
    ${EndIf}
    ${IfNot} ${Cmd} `MessageBox MB_RETRYCANCEL|MB_ICONEXCLAMATION "$(StillOpen)" /SD IDCANCEL IDRETRY`
      SetErrorLevel ${EXIT_REFUSED}
      Quit
    ${EndIf}
  ${Loop}
!macroend

; Only what we put there: the user may have chosen a folder that holds other things.
!macro RemoveProgram
  !insertmacro WaitUntilClosed "${WINDOW}"
  !insertmacro WaitUntilClosed "${COMMANDS}"
  ${If} ${FileExists} "$INSTDIR\_internal\engine\twin\*.*"
    RMDir /r "$INSTDIR\_internal"
  ${EndIf}
  Delete "$INSTDIR\${WINDOW}"
  Delete "$INSTDIR\${COMMANDS}"
  Delete "$INSTDIR\THIRD-PARTY-NOTICES.txt"
  RMDir /r "$LOCALAPPDATA\StackScout\cache" ; kernels compiled for the program just removed
!macroend

Function .onInit
  ${IfNot} ${AtLeastWin10}
  ${OrIf} ${IsNativeIA32}
    MessageBox MB_ICONSTOP "$(OldWindows)" /SD IDOK
    SetErrorLevel ${EXIT_REFUSED}
    Quit
  ${EndIf}
  !insertmacro MUI_LANGDLL_DISPLAY
FunctionEnd

Section
  !insertmacro RemoveProgram
  SetOutPath "$INSTDIR"
  File /r "../dist/StackScout/*"
  WriteUninstaller "$INSTDIR\uninstall.exe"

  CreateShortcut "$SMPROGRAMS\StackScout.lnk" "$INSTDIR\${WINDOW}"

  WriteRegStr HKCU "${UNINSTALL_KEY}" "DisplayName" "StackScout"
  WriteRegStr HKCU "${UNINSTALL_KEY}" "DisplayVersion" "${VERSION}"
  WriteRegStr HKCU "${UNINSTALL_KEY}" "DisplayIcon" "$INSTDIR\${WINDOW}"
  WriteRegStr HKCU "${UNINSTALL_KEY}" "InstallLocation" "$INSTDIR"
  WriteRegStr HKCU "${UNINSTALL_KEY}" "InstallerLanguage" "$LANGUAGE"
  WriteRegStr HKCU "${UNINSTALL_KEY}" "UninstallString" '"$INSTDIR\uninstall.exe"'
  WriteRegStr HKCU "${UNINSTALL_KEY}" "QuietUninstallString" '"$INSTDIR\uninstall.exe" /S'
  WriteRegDWORD HKCU "${UNINSTALL_KEY}" "NoModify" 1
  WriteRegDWORD HKCU "${UNINSTALL_KEY}" "NoRepair" 1
  ${GetSize} "$INSTDIR" "/S=0K" $0 $1 $2
  WriteRegDWORD HKCU "${UNINSTALL_KEY}" "EstimatedSize" $0
SectionEnd

Function un.onInit
  ReadRegStr $0 HKCU "${UNINSTALL_KEY}" "InstallerLanguage"
  ${If} $0 != ""
    StrCpy $LANGUAGE $0
  ${EndIf}
FunctionEnd

Section Uninstall
  !insertmacro RemoveProgram
  Delete "$INSTDIR\uninstall.exe"
  RMDir "$INSTDIR"
  Delete "$SMPROGRAMS\StackScout.lnk"
  DeleteRegKey HKCU "${UNINSTALL_KEY}"
SectionEnd
