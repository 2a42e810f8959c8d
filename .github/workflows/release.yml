# Builds a wheel and a program for each system, tries them there, and drafts a release of them.
# Only the commands for Linux on x86-64 have been tried, and those outside GitHub.
name: Release

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  build:
    strategy:
      fail-fast: false
      matrix:
        include:
          # An older system's C library lets the program run on more others.
          - { system: ubuntu-22.04, name: linux-x86_64 }
          - { system: ubuntu-22.04-arm, name: linux-aarch64 }
          - { system: macos-15-intel, name: macos-x86_64 }
          - { system: macos-15, name: macos-arm64 }
          - { system: windows-2022, name: windows-x86_64 }
    runs-on: ${{ matrix.system }}
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - name: Build the wheel and the program
        run: |
          rustup update stable --no-self-update
          pip install "maturin>=1.16,<2"
          maturin build --release --out dist
          cargo build --release --locked
          mkdir perfuse
          cp README.md LICENSE "target/release/perfuse$([[ $RUNNER_OS == Windows ]] && echo .exe)" perfuse
          python -m ${{ runner.os == 'Windows' && 'zipfile' || 'tarfile' }} -c \
            dist/perfuse-${{ matrix.name }}.${{ runner.os == 'Windows' && 'zip' || 'tar.gz' }} perfuse
      - name: Design the default chip with each
        run: |
          pip install dist/*.whl
          cd "$RUNNER_TEMP"
          "$GITHUB_WORKSPACE/target/release/perfuse" design --out program
          perfuse design --out command
          python -c 'import perfuse; perfuse.design().save("package")'
          diff -r program command
          diff -r program package
      - uses: actions/upload-artifact@v4
        with:
          name: ${{ matrix.name }}
          path: dist

  draft:
    if: github.ref_type == 'tag'
    needs: build
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v5
        with:
          path: dist
          merge-multiple: true
      - run: gh release create "$GITHUB_REF_NAME" dist/* --draft --repo "$GITHUB_REPOSITORY" --notes ""
        env:
          GH_TOKEN: ${{ github.token }}
