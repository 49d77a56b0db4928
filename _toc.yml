format: jb-book
root: book/welcome
parts:
  - caption: Before you start
    chapters:
      - file: book/setup
      - file: book/notation
  - caption: The question and the guarantees
    numbered: 2
    chapters:
      - file: notebooks/01_alarms
  - caption: Reference
    chapters:
      - file: book/reference
      - file: book/bibliography
