package stacks

import (
	"fmt"
	"testing"

	"github.com/google/go-cmp/cmp"
)

func TestDeclare(t *testing.T) {
	templates := files{"infra/db.yaml": bucket, "template.yaml": queue}
	cases := []struct {
		why   string
		files files
		want  []string
	}{
		{
			why:   "a tool's stack has the file that it was read from",
			files: files{"samconfig.toml": samconfig("prod", "shop")},
			want:  []string{"shop template=template.yaml policy= region= overruled=0 files=[samconfig.toml]"},
		},
		{
			why:   "two globs that match one template give one stack the settings of both",
			files: files{".cfn-gate.yml": "stacks: [{template: 'infra/*.yaml', policy: p.json}, {template: '*/*.yaml', region: eu-west-1}]"},
			want:  []string{"infra/db.yaml template=infra/db.yaml policy=p.json region=eu-west-1 overruled=0 files=[]"},
		},
		{
			why:   "the more specific glob wins, wherever it stands",
			files: files{".cfn-gate.yml": "stacks: [{template: '*/*.yaml', policy: any.json}, {template: 'infra/*.yaml', policy: p.json}]"},
			want:  []string{"infra/db.yaml template=infra/db.yaml policy=p.json region= overruled=1 files=[]"},
		},
		{
			why:   "a pattern for names reaches a listed stack",
			files: files{".cfn-gate.yml": "stacks: [{name: prod-db, template: infra/db.yaml}, {name: 'prod-*', policy: p.json}]"},
			want:  []string{"prod-db template=infra/db.yaml policy=p.json region= overruled=0 files=[]"},
		},
		{
			why:   "an ignored template has no stack",
			files: files{".cfn-gate.yml": "ignore: [template.yaml]", "samconfig.toml": samconfig("prod", "shop")},
		},
	}
	for _, c := range cases {
		var got []string
		for _, d := range revision(t, templates.with(c.files)).Declare() {
			got = append(got, fmt.Sprintf("%s template=%s policy=%s region=%s overruled=%d files=%v",
				d.Name, d.Template, d.Policy, d.Region, len(d.Overruled), d.Files))
		}
		if diff := cmp.Diff(c.want, got); diff != "" {
			t.Errorf("%s:\n%s", c.why, diff)
		}
	}
}
