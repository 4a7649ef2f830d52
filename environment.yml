# Keep environment.yml, binder/environment.yml and pyproject.toml in agreement; a test checks it.
name: masonry
channels:
  - conda-forge
dependencies:
  - python=3.11
  - pip
  - charset-normalizer>=3.4
  - filelock>=3.15.1
  - imagecodecs>=2026.3.6
  - ipykernel>=6.29
  - ipywidgets>=8.1
  - joblib>=1.4
  - jupyter_client>=8.6.2
  - jupyter_core>=5.7.2
  - jupyterlab>=4.2
  - latex2mathml>=3.77
  - lazy-loader>=0.4
  - matplotlib-base>=3.10.7
  - meshio>=5.3.5
  - nbconvert>=7.17
  - nbformat>=5.10
  - numba>=0.61,<0.69
  - numpy>=2.0
  - openpyxl>=3.1
  - pandas>=2.2.2
  - papermill>=2.6
  - pillow>=10.4
  - platformdirs>=4.2
  - psutil>=5.9
  - pvlib>=0.13.1
  - pyamg>=5.2
  - pydantic>=2.10
  - scikit-fem>=11.0
  - scikit-image>=0.25.2
  - scipy>=1.15
  - tifffile>=2026.3.3
  - tqdm>=4.66
  - nbval>=0.11  # checks a notebook against its stored outputs
