site_name: crabsafe
site_description: Overfishing limits, ABCs and stock status for Bering Sea and Aleutian Islands crab
strict: true

# The site is the repository's own pages, so that each link works in both.
docs_dir: .
exclude_docs: |
  *
  !*/
  !/*.md
  !/docs/**/*.md
  !/docs/images/*
  !/docs/stock.schema.json
  !/docs/site.css
  !/benchmarks/README.md
  !/examples/**/README.md
  !/examples/**/*.yaml
  !/examples/*.py
  !/stocks/*/README.md
  !/sample-chapter.html
  !/assets/**
not_in_nav: |
  /examples/*/README.md
  /stocks/*/README.md
validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn

plugins: [search, same-dir]
hooks: [docs/tools/sample_chapter.py]
extra_css: [docs/site.css]
markdown_extensions:
  - pymdownx.superfences
  - toc: {permalink: true}
theme:
  name: material
  font: false # or each page would fetch one
  features: [content.code.copy, navigation.footer, navigation.sections, search.highlight]

nav:
  - Home: README.md
  - docs/install.md
  - Tutorials:
      - docs/tutorials/tier-5.md
      - docs/tutorials/tier-4.md
      - docs/tutorials/gmacs.md
      - docs/tutorials/all-stocks.md
      - A sample chapter: sample-chapter.html
  - A stock:
      - docs/spec.md
      - docs/data-files.md
      - docs/prepare.md
      - docs/parts.md
  - The year's work:
      - docs/next-year.md
      - docs/warnings.md
      - docs/screen.md
      - docs/chapter.md
  - Models:
      - docs/from-gmacs.md
      - docs/model-spec.md
      - docs/checks.md
      - docs/projections.md
      - docs/reference-points.md
      - docs/strategies.md
  - Scripts:
      - docs/commands.md
      - docs/r-and-python.md
      - examples/README.md
  - To look up:
      - docs/glossary.md
      - docs/reference/options.md
      - docs/reference/warnings.md
      - docs/reference/keys.md
      - docs/reference/model-keys.md
      - docs/reference/record-keys.md
  - Evidence:
      - docs/methods.md
      - docs/model-methods.md
      - docs/validation.md
      - docs/performance.md
  - The code:
      - CONTRIBUTING.md
      - docs/architecture.md
      - benchmarks/README.md
