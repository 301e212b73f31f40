site_name: gpuanneal
theme: readthedocs
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options: { show_source: false, show_root_heading: true, show_bases: false }
validation:
  anchors: warn
  omitted_files: warn
nav:
  - Getting started: index.md
  - Built-in problems and moves: problems.md
  - Tours and vehicle routing: routing.md
  - Job shops: job-shop.md
  - Models with constraints: models.md
  - Your own problem: own-problem.md
  - Choosing a schedule: schedules.md
  - Choosing a backend: backends.md
  - Coming from neal, simanneal and SciPy: coming-from.md
  - File formats and limits: formats.md
  - Long runs and clusters: long-runs.md
  - Reproducibility: reproducibility.md
  - Benchmarks: benchmarks.md
  - The papers: papers.md
  - Architecture: architecture.md
  - The mock card: mock-card.md
  - API reference: api.md
