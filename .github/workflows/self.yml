name: self
on: [pull_request, merge_group]
permissions:
  contents: read
jobs:
  action:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v7
      - name: Check this change, with a binary from the Dockerfile
        uses: ./
        with:
          comment: false
        env:
          GOTOOLCHAIN: none # no Go accepts this, so the launcher turns to Docker
  example:
    uses: ./.github/workflows/try.yml
    with:
      runners: '["ubuntu-latest", "macos-latest", "windows-latest"]'
