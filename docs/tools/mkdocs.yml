# build_site.py adds the folders, and the navigation from docs/contents.md.
site_name: Beamlink
use_directory_urls: false
theme:
  name: material
  font: false # so that the site loads nothing from elsewhere
  features: [navigation.sections, search.highlight, toc.integrate]
markdown_extensions:
  - tables
  - pymdownx.highlight
  - pymdownx.superfences
  - toc: {permalink: true, toc_depth: 3}
extra_css: [docs/tools/site.css]
