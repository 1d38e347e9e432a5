; Packs dist\StackScout into dist\StackScout-<version>-setup.exe. It installs for one user, and
; leaves alone the records, which are in %LOCALAPPDATA%\StackScout.
;   -DFAST   compress quickly, into a larger file
;   -DAMD64  a 64-bit installer, for a Wine that runs nothing else
; Paths take backslashes: Windows' makensis finds no files behind a forward slash.

!searchparse /file "..\engine\__init__.py" `__version__ = "` VERSION `"`
!define WINDOW "stackscout-window.exe"
!define COMMANDS "stackscout.exe"
!define UNINSTALL_KEY "Software\Microsoft\Windows\CurrentVersion\Uninstall\StackScout"
!define NOTICES "THIRD-PARTY-NOTICES.txt"
!define NEW "$INSTDIR\~ss-new" ; short names, since a path may have only 260 characters
!define OLD "$INSTDIR\~ss-old"
!define EXIT_REFUSED 2 ; nothing was changed
!define EXIT_BROKEN 3
!define MOVE_TRIES 20
!define WINDOWS_10_1809 17763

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
OutFile "..\dist\StackScout-${VERSION}-setup.exe"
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
VIAddVersionKey /LANG=0 "LegalCopyright" "See ${NOTICES}"

!include FileFunc.nsh
!include LogicLib.nsh
!include MUI2.nsh
!include WinVer.nsh
!include x64.nsh

!define MUI_ICON "..\build\artwork\stackscout.ico"
!define MUI_UNICON "${MUI_ICON}"
!define MUI_WELCOMEFINISHPAGE_BITMAP "..\build\artwork\panel.bmp"
!define MUI_LANGDLL_ALLLANGUAGES
!define MUI_LANGDLL_WINDOWTITLE "StackScout"
!define MUI_LANGDLL_INFO "Idioma / Language"
!define MUI_WELCOMEPAGE_TEXT "$(Welcome)"
!define MUI_FINISHPAGE_RUN "$INSTDIR\${WINDOW}"
!define MUI_FINISHPAGE_LINK "$(Notices)"
!define MUI_FINISHPAGE_LINK_LOCATION "$INSTDIR\${NOTICES}"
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
LangString OldWindows ${LANG_ENGLISH} "StackScout needs 64-bit Windows 10 (version 1809) or later."
LangString OldWindows ${LANG_SPANISH} "StackScout necesita Windows 10 (versión 1809) o posterior, de 64 bits."
LangString AnotherSetup ${LANG_ENGLISH} "StackScout is already being installed."
LangString AnotherSetup ${LANG_SPANISH} "StackScout ya se está instalando."
LangString ForeignFolder ${LANG_ENGLISH} "$INSTDIR holds another program. Run the installer again and choose another folder."
LangString ForeignFolder ${LANG_SPANISH} "$INSTDIR contiene otro programa. Ejecute de nuevo el instalador y elija otra carpeta."
LangString Unchanged ${LANG_ENGLISH} "StackScout could not be installed, and nothing was changed: an earlier version still works, and your records are safe.$\n$\nThe disk may be full, the folder's path too long, or a file held by another program. Put that right, or restart the laptop, and run the installer again."
LangString Unchanged ${LANG_SPANISH} "No se pudo instalar StackScout y no se cambió nada: si había una versión anterior, sigue funcionando, y su historial está a salvo.$\n$\nPuede que el disco esté lleno, que la ruta de la carpeta sea demasiado larga o que otro programa retenga un archivo. Corríjalo, o reinicie el portátil, y ejecute de nuevo el instalador."
LangString Broken ${LANG_ENGLISH} "StackScout could not be installed, and will not start until it is. Your records are safe.$\n$\nRestart the laptop and run this installer again."
LangString Broken ${LANG_SPANISH} "No se pudo instalar StackScout, y no arrancará hasta que se instale. Su historial está a salvo.$\n$\nReinicie el portátil y ejecute de nuevo este instalador."

Var MoveFailed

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

!macro RequireClosed
  !insertmacro WaitUntilClosed "${WINDOW}"
  !insertmacro WaitUntilClosed "${COMMANDS}"
!macroend

!macro Refuse TEXT CODE
  MessageBox MB_ICONSTOP "${TEXT}" /SD IDOK
  SetErrorLevel ${CODE}
  Quit
!macroend

; Moves $1 to $2, if it exists and no move has failed. A virus scanner holds new files for a moment.
Function MovePatiently
  ${If} $MoveFailed = 0
  ${AndIf} ${FileExists} "$1"
    ${For} $3 1 ${MOVE_TRIES}
      ClearErrors
      Rename "$1" "$2"
      ${IfNot} ${Errors}
        Return
      ${EndIf}
      Sleep 500
    ${Next}
    StrCpy $MoveFailed 1
  ${EndIf}
FunctionEnd

!macro Move NAME FROM TO
  StrCpy $1 "${FROM}\${NAME}"
  StrCpy $2 "${TO}\${NAME}"
  Call MovePatiently
!macroend

; The programs leave first and arrive last, so neither can start on the other version's libraries.
; Only what we put there is moved: the user may have chosen a folder that holds other things.
!macro MoveOut TO
  StrCpy $MoveFailed 0
  !insertmacro Move "${WINDOW}" "$INSTDIR" "${TO}"
  !insertmacro Move "${COMMANDS}" "$INSTDIR" "${TO}"
  !insertmacro Move "_internal" "$INSTDIR" "${TO}"
  !insertmacro Move "${NOTICES}" "$INSTDIR" "${TO}"
  !insertmacro Move "uninstall.exe" "$INSTDIR" "${TO}"
!macroend

!macro MoveIn FROM
  StrCpy $MoveFailed 0
  !insertmacro Move "uninstall.exe" "${FROM}" "$INSTDIR"
  !insertmacro Move "${NOTICES}" "${FROM}" "$INSTDIR"
  !insertmacro Move "_internal" "${FROM}" "$INSTDIR"
  !insertmacro Move "${COMMANDS}" "${FROM}" "$INSTDIR"
  !insertmacro Move "${WINDOW}" "${FROM}" "$INSTDIR"
!macroend

!macro RemoveLeftovers
  RMDir /r "${NEW}"
  RMDir /r "${OLD}"
!macroend

Function .onInit
  ${IfNot} ${AtLeastWin10}
  ${OrIfNot} ${AtLeastBuild} ${WINDOWS_10_1809}
  ${OrIf} ${IsNativeIA32}
    !insertmacro Refuse "$(OldWindows)" ${EXIT_REFUSED}
  ${EndIf}
  System::Call 'kernel32::CreateMutex(p 0, i 0, t "StackScout setup") p .r0 ?e'
  Pop $0
  ${If} $0 = 183 ; ERROR_ALREADY_EXISTS
    !insertmacro Refuse "$(AnotherSetup)" ${EXIT_REFUSED}
  ${EndIf}
  !insertmacro MUI_LANGDLL_DISPLAY
FunctionEnd

; Other programs that PyInstaller made have an _internal folder too.
Function RequireOurFolder
  ReadRegStr $0 HKCU "${UNINSTALL_KEY}" "InstallLocation"
  ${If} $0 != $INSTDIR
  ${AndIfNot} ${FileExists} "$INSTDIR\_internal\engine\twin\*.*"
  ${AndIfNot} ${FileExists} "${NEW}\*.*"
    ${If} ${FileExists} "$INSTDIR\_internal\*.*"
    ${OrIf} ${FileExists} "$INSTDIR\uninstall.exe"
      !insertmacro Refuse "$(ForeignFolder)" ${EXIT_REFUSED}
    ${EndIf}
  ${EndIf}
FunctionEnd

; NSIS calls this when a file could not be unpacked.
Function .onInstFailed
  SetOutPath "$TEMP" ; the current folder cannot be removed
  RMDir /r "${NEW}"
  RMDir "${OLD}"
  RMDir "$INSTDIR"
  !insertmacro Refuse "$(Unchanged)" ${EXIT_REFUSED}
FunctionEnd

; Puts the unpacked program in the old one's place, or the old one back.
Function Swap
  CreateDirectory "${OLD}"
  !insertmacro MoveOut "${OLD}"
  ${If} $MoveFailed = 0
    !insertmacro MoveIn "${NEW}"
    ${If} $MoveFailed = 0
      Return
    ${EndIf}
    !insertmacro MoveOut "${NEW}"
    ${If} $MoveFailed = 1
      !insertmacro Refuse "$(Broken)" ${EXIT_BROKEN}
    ${EndIf}
  ${EndIf}
  !insertmacro MoveIn "${OLD}"
  ${If} $MoveFailed = 1
    !insertmacro Refuse "$(Broken)" ${EXIT_BROKEN}
  ${EndIf}
  Call .onInstFailed
FunctionEnd

Section
  Call RequireOurFolder
  !insertmacro RequireClosed
  !insertmacro RemoveLeftovers
  ${If} ${FileExists} "${NEW}" ; what cannot be removed must not end up in the new program
  ${OrIf} ${FileExists} "${OLD}"
    Call .onInstFailed
  ${EndIf}

  ; The old program stays whole until the new one is all on the disk.
  ClearErrors
  SetOutPath "${NEW}"
  File /r "..\dist\StackScout\*"
  WriteUninstaller "${NEW}\uninstall.exe"
  ${If} ${Errors}
    Call .onInstFailed
  ${EndIf}
  SetOutPath "$INSTDIR"
  !insertmacro RequireClosed ; it may have been opened meanwhile
  Call Swap
  !insertmacro RemoveLeftovers
  RMDir /r "$LOCALAPPDATA\StackScout\cache" ; kernels compiled for the old program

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
  !insertmacro RequireClosed
  Delete "$INSTDIR\${WINDOW}"
  Delete "$INSTDIR\${COMMANDS}"
  ${If} ${FileExists} "$INSTDIR\_internal\engine\twin\*.*"
    RMDir /r "$INSTDIR\_internal"
  ${EndIf}
  !insertmacro RemoveLeftovers
  RMDir /r "$LOCALAPPDATA\StackScout\cache"
  Delete "$INSTDIR\${NOTICES}"
  Delete "$INSTDIR\uninstall.exe"
  RMDir "$INSTDIR"
  Delete "$SMPROGRAMS\StackScout.lnk"
  DeleteRegKey HKCU "${UNINSTALL_KEY}"
SectionEnd
