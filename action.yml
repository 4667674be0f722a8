name: cfn-gate
description: Say what a CloudFormation update will do, and block it if the stack policy would deny it or data would be lost.
branding:
  icon: shield
  color: orange
inputs:
  templates:
    description: Paths or globs of the templates to check, separated by lines or commas. By default, every template that the change touches.
  stack:
    description: Check only the stacks whose name fits this glob, as one job of a matrix does.
  stack-policy:
    description: The stack policy of stacks for which the configuration names none. It is read from the base.
  override-policy:
    description: A policy that stands in for the stack policy. It counts only in the change that adds or edits the file.
  parameters:
    description: The parameter file of stacks for which the configuration names none.
  region:
    description: The region of stacks for which the configuration names none.
  account:
    description: The account of stacks for which the configuration names none.
  deploy-role:
    description: A file with the deploy role's policies, for stacks for which the configuration names none.
  schemas:
    description: A folder or zip in the workspace with newer or private registry schemas.
  config:
    description: The configuration file, in place of .cfn-gate.yml.
  build:
    description: Set to true to install and synthesize both sides of each CDK app that the change may touch. It runs the change's code.
  build-command:
    description: A shell command that generates templates, run at the root of each side. It goes with build-output.
  build-output:
    description: The folder that build-command writes to, from the repository's root.
  base-dir:
    description: A folder with the base's generated templates, such as its cdk.out. It goes with head-dir.
  head-dir:
    description: A folder with the head's generated templates.
  deployed:
    description: Set to true to read the base of each stack that has a real name from AWS, with the job's credentials.
  change-set:
    description: Files with the output of describe-change-set, with and without property values, one a line, to check in place of the templates.
  fail-on:
    description: The least severity that fails the step. One of error, warning and never.
    default: error
  comment:
    description: Whether to keep a comment with the report on the pull request. One of true (when there is something to review), always and false.
    default: "true"
  token:
    description: The token for reading the base, commenting and adding a check run.
    default: ${{ github.token }}
outputs:
  verdict:
    description: One of pass, fail and error.
  added:
    description: The number of resources added.
  modified:
    description: The number of resources modified in place.
  replaced:
    description: The number of resources replaced, surely or possibly.
  deleted:
    description: The number of resources deleted, surely or possibly.
  report:
    description: The path of the JSON report, relative to the workspace.
runs:
  using: node24
  main: launcher/main.mjs
