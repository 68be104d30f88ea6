"""Ships `resources/` as `ecgview/resources`. pyproject.toml can find packages or list them, but not both."""

from setuptools import find_packages, setup

setup(
    packages=[*find_packages(include=["ecgview", "ecgview.*"]), "ecgview.resources"],
    package_dir={"ecgview": "ecgview", "ecgview.resources": "resources"},
    package_data={"ecgview": ["py.typed"], "ecgview.resources": ["**/*"]},
)
