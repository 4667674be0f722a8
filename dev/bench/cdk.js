// Compares two YAML templates with the engine of `cdk diff`, for the benchmark.
const { readFileSync } = require("node:fs");
const { fullDiff } = require("@aws-cdk/cloudformation-diff");
const { parse } = require("yaml");

const customTags = ["Ref", "GetAtt", "Sub", "If", "Equals", "Join", "FindInMap"].flatMap((name) => {
  const key = name === "Ref" ? name : `Fn::${name}`;
  return [
    { tag: `!${name}`, resolve: (text) => ({ [key]: name === "GetAtt" ? text.split(".") : text }) },
    { tag: `!${name}`, collection: "seq", resolve: (list) => ({ [key]: list.toJSON() }) },
  ];
});
const [base, head] = process.argv.slice(2).map((file) => parse(readFileSync(file, "utf8"), { customTags }));
console.log(fullDiff(base, head).differenceCount);
