version: "2"
linters:
  default: standard
  enable: [bodyclose, copyloopvar, errorlint, gocritic, lll, misspell, nilerr, revive, unconvert, unparam]
  exclusions:
    rules:
      - linters: [lll] # a table of cases reads best with one on each line
        path: (_test\.go|testdata/)
  settings:
    lll:
      line-length: 120
      tab-width: 4
    revive:
      rules:
        - name: package-comments
        - name: context-as-argument
          arguments: [{ allowTypesBefore: "*testing.T" }]
        - name: error-naming
        - name: unused-parameter
        - name: var-naming
formatters:
  enable: [gofmt]
issues:
  max-issues-per-linter: 0
  max-same-issues: 0
