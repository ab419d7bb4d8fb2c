# For conda and for Binder. The versions are those of requirements.txt, and a test keeps them so.
# After creating the environment, add the project: pip install -c requirements.txt -e .
name: sovlib
channels:
  - conda-forge
dependencies:
  - python=3.11
  - pip
  - pip:
      - ipykernel==7.4.0
      - ipywidgets==8.1.9
      - jinja2==3.1.6
      - jupyter-client==8.10.0
      - jupyterlab==4.7.0
      - matplotlib==3.11.2
      - mpmath==1.4.1
      - nbval==0.11.0
      - numba==0.68.1
      - numpy==2.4.6
      - papermill==2.7.0
      - pillow==13.0.0
      - psutil==7.2.2
      - tqdm==4.70.2
