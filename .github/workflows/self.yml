name: self
on: [pull_request, merge_group]
permissions:
  contents: read
jobs:
  action:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v7
      - name: Check this change
        uses: ./
        with:
          comment: false
      - name: Lay out the example as generated templates
        run: |
          mkdir before after
          cp testdata/example/base.yaml before/app.yaml
          cp testdata/example/head.yaml after/app.yaml
      - name: Check the example, which replaces a database
        id: example
        uses: ./
        with:
          base-dir: before
          head-dir: after
          comment: false
        continue-on-error: true
      - name: Require that it was blocked
        env:
          GOT: ${{ steps.example.outcome }} ${{ steps.example.outputs.verdict }} ${{ steps.example.outputs.replaced }}
          REPORT: ${{ steps.example.outputs.report }}
        run: |
          test "$GOT" = "failure fail 1"
          jq -e '.stacks[0].findings[0].rule == "data-loss"' "$REPORT"
