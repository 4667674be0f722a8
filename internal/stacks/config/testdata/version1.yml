version: 1
stacks:
  - name: shop-live
    template: ./infra/shop.yaml
    policy: infra\policy.json
    parameters: samconfig.toml#live
    override-policy: infra/once.json
    deploy-role: roles.yaml#Deploy
    region: eu-west-1
    account: "012345678901"
    policy-from: head
  - template: teams/**/*.{yaml,json}
    policy-from: base
ignore: ["examples/**", vendor/]
rules:
  orphaned: off
  iam-access-widened: error
accept:
  - {stack: shop-live, resource: Carts, rule: data-loss, reason: carts expire daily}
  - {rule: not-analysed, reason: reviewed}
