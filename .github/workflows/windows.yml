# Tests StackScout on Windows, builds the installer and tries it. See docs/installer.md.
name: Windows

on:
  push:
    branches: [main]
    tags: ["v*"]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

jobs:
  test:
    runs-on: windows-2022
    timeout-minutes: 40
    strategy:
      fail-fast: false
      matrix:
        python: ["3.11", "3.13"]
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: ${{ matrix.python }}
      - run: python packaging/bootstrap.py test
        env:
          QT_QPA_FONTDIR: C:\Windows\Fonts # Qt's offscreen platform finds no fonts by itself

  installer:
    runs-on: windows-2022
    timeout-minutes: 40
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: choco install nsis --yes --no-progress
      - run: python packaging/build.py
      - name: Install, self-test and uninstall
        shell: pwsh
        run: |
          $setup = Get-Item dist\StackScout-*-setup.exe
          $program = "$env:LOCALAPPDATA\Programs\StackScout"
          if ($setup.Length -gt 125e6) { throw "The installer is over 125 MB" }
          if ((Start-Process $setup /S -Wait -PassThru).ExitCode) { throw "It did not install" }
          if ((Start-Process $setup /S -Wait -PassThru).ExitCode) { throw "It did not upgrade" }
          & "$program\stackscout.exe" self-test
          if ($LASTEXITCODE) { throw "The self-test failed" }
          Start-Process "$program\uninstall.exe" /S -Wait
          if (Test-Path "$program\stackscout.exe") { throw "It did not uninstall" }
      - uses: actions/upload-artifact@v4
        with:
          name: StackScout-setup
          path: dist/StackScout-*-setup.exe
          if-no-files-found: error
