#!/bin/sh
# Builds the wheel, installs it in a clean environment outside the checkout, and uses it there.
# Then checks that a git install and an editable one find every resource too.
# Usage: check-wheel.sh PYTHON [pip options, such as -c packaging/lowest.txt]
set -eu
python=$1
shift
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
source=$scratch/source

# From a copy, so that an old build folder cannot leak into the wheel.
mkdir "$source"
cp -R pyproject.toml setup.py README.md LICENSE .gitignore ecgview resources "$source"
"$python" -m pip wheel --quiet --no-deps --wheel-dir dist "$source"
"$python" -m venv "$scratch/env"
"$scratch/env/bin/python" -m pip install --quiet --no-compile "$@" "$(ls -t dist/ecgview-*.whl | head -n 1)"
cp packaging/use_installed.py packaging/find_resources.py "$scratch"
cd "$scratch"
unset PYTHONPATH
ECGVIEW_HOME=$scratch QT_QPA_PLATFORM=offscreen env/bin/python use_installed.py
env/bin/python find_resources.py "wheel" source/resources env

mkdir "$source/resources/folder"
echo nested >"$source/resources/folder/file.txt"
git -C "$source" init --quiet
git -C "$source" add .
git -C "$source" -c user.name=check -c user.email= -c commit.gpgsign=false commit --quiet --no-verify -m Check
env/bin/python -m pip install --quiet --no-compile --no-deps --force-reinstall "git+file://$source"
env/bin/python find_resources.py "git install" source/resources env

env/bin/python -m pip install --quiet --no-deps --force-reinstall --editable "$source"
echo later >source/resources/added-later.txt
env/bin/python find_resources.py "editable install" source/resources source

git -C source worktree add --quiet --detach ../worktree
PYTHONPATH=$scratch/worktree env/bin/python find_resources.py "worktree" worktree/resources worktree
