# These templates are test data, and are never deployed.
ignore: ["**/testdata/**"]
