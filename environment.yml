# conda env create -f environment.yml && conda activate yearclass
# pip install --no-deps --no-build-isolation -e .
name: yearclass
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python>=3.11
  - pip
  - pip:
      - --requirement requirements.lock
