name: Test and bundle on three systems

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  system:
    strategy:
      fail-fast: false
      matrix:
        include:
          - { os: ubuntu-latest, tests: "", program: dist/ecgview/ecgview }
          - { os: macos-latest, tests: "", program: dist/ecgview.app/Contents/MacOS/ecgview }
          - { os: windows-latest, tests: not posix, program: dist/ecgview/ecgview.exe }
    runs-on: ${{ matrix.os }}
    timeout-minutes: 60
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version-file: .python-version
      - run: python -m pip install --editable '.[dev,bundle]'
      - if: runner.os == 'Linux'
        run: sudo sh packaging/qt-libraries.sh "$(command -v python)"
      - name: Test, skipping what needs the public recordings
        run: env -u CI python -m pytest -n auto -m "${{ matrix.tests }}"
      - name: Bundle
        run: |
          pyinstaller --noconfirm --log-level WARN packaging/ecgview.spec
          ${{ matrix.program }} measure "$(python -c 'from ecgview.formats import demo_path; print(demo_path())')"
      - name: Pack, keeping links and permissions
        run: tar -czf "ecgview-${{ runner.os }}.tar.gz" -C dist .
      - uses: actions/upload-artifact@v4
        with:
          name: ecgview-${{ runner.os }}
          path: ecgview-${{ runner.os }}.tar.gz

  installer:
    runs-on: ubuntu-latest
    container: python:3.14-bookworm
    timeout-minutes: 60
    steps:
      - run: apt-get update && apt-get install -y --no-install-recommends bzip2 ca-certificates git make
      - uses: actions/checkout@v4
      - uses: mamba-org/setup-micromamba@v2
        with:
          init-shell: none
      - run: make windows-check
      - uses: actions/upload-artifact@v4
        with:
          name: ecgview-setup
          path: dist/ecgview-setup.exe
