# `conda env create -f environment.yml` installs the project at the tested versions.
# binder/environment.yml is a copy without the local paths, and a test holds the two together.
name: sovlib
channels:
  - conda-forge
dependencies:
  - python=3.11
  - pip
  - pip:
      - anywidget==0.11.0
      - ipykernel==7.4.0
      - ipywidgets==8.1.9
      - jinja2==3.1.6
      - jupyter-client==8.10.0
      - jupyter-core==5.9.1
      - jupyterlab==4.7.0
      - locket==1.0.0
      - matplotlib==3.11.2
      - mpmath==1.4.1
      - nbclient==0.11.0
      - nbval==0.11.0
      - notebook==7.7.0  # Binder's own is too old for this JupyterLab
      - numba==0.68.1
      - numpy==2.4.6
      - papermill==2.7.0
      - pillow==13.0.0
      - psutil==7.2.2
      - tqdm==4.70.2
      - -c requirements.txt  # pins the indirect packages too
      - -e .
