- id: cfn-gate
  name: cfn-gate
  description: Block CloudFormation changes that lose data or break the stack policy.
  entry: cfn-gate check
  language: golang
  # It finds what changed by itself, and a removed template is not among the names that a hook gets.
  pass_filenames: false
  always_run: true
