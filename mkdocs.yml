site_name: rsmasim
site_description: Rate-splitting multiple access over satellite and high-mobility channels
site_dir: site
strict: true
# Links lead to files, so that the site also opens without a server.
use_directory_urls: false
exclude_docs: "*.py"
hooks: [docs/assets/hooks.py]
extra_css: [assets/site.css]
extra: {generator: false}
validation: {anchors: warn, omitted_files: warn, unrecognized_links: warn}

theme:
  name: material
  # The reader's own fonts, so that no page loads anything from the network.
  font: false
  palette: {primary: blue grey, accent: blue}
  features: [content.code.copy, navigation.footer, navigation.tabs, search.highlight]

markdown_extensions:
  - tables
  - toc: {permalink: true, toc_depth: 3}
  - pymdownx.arithmatex: {generic: true}
  - pymdownx.highlight: {pygments_lang_class: true}
  - pymdownx.superfences

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            filters: ["!^_"]
            members_order: source
            show_root_heading: true
            show_symbol_type_toc: true
            show_source: true
            docstring_options: {warnings: false}

nav:
  - Start:
      - index.md
      - tutorial.md
  - How do I:
      - channel-files.md
      - ray-tracers.md
      - python.md
      - unequal-users.md
      - satellite.md
      - pass.md
      - own-algorithm.md
      - fairness.md
      - wideband.md
      - arrays.md
      - beyond-rate.md
      - hardware.md
      - paper-figures.md
      - long-runs.md
      - from-matlab.md
      - extending.md
      - hydra.md
      - reproduce.md
  - Models:
      - architecture.md
      - model.md
      - csit.md
      - optimizers.md
      - coded-link.md
      - receivers.md
      - large-systems.md
      - performance.md
  - Papers:
      - scorecard.md
      - rsma-otfs.md
      - multicast.md
      - otfs-vs-ofdm.md
      - coexistence.md
  - Reference:
      - configuration.md
      - options.md
      - results.md
      - glossary.md
      - Python:
          - api/runs.md
          - api/channels.md
          - api/csit.md
          - api/waveforms.md
          - api/access.md
          - api/precoding.md
          - api/rates.md
          - api/objectives.md
          - api/constraints.md
          - api/optimizers.md
          - api/receivers.md
          - api/codes.md
          - api/link.md
          - api/studies.md
          - api/papers.md
