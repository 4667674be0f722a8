package tools

import (
	"bytes"
	"cmp"
	"crypto/sha256"
	"fmt"
	"path"
	"regexp"
	"slices"
	"strings"
	"sync"

	"github.com/cfn-gate/cfn-gate/internal/read/parameters"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// Sceptre reads the stack files of a Sceptre project: a folder config, whose config.yaml files cascade down.
var Sceptre = &Tool{Name: "Sceptre", Retires: true, read: readSceptre, Declares: func(name string, text []byte) bool {
	return strings.Contains("/"+name, "/config/") && strings.HasSuffix(name, ".yaml") && !strings.HasPrefix(path.Base(name), "config.") && !template.LooksLike(text)
}}

// sceptreGroups lists the group files above a stack's, from the outermost, and gives the folder config that starts them.
func sceptreGroups(r *reader, name string) (root string, groups []string, err error) {
	var above []string
	for dir := path.Dir(name); dir != "."; dir = path.Dir(dir) {
		if group := path.Join(dir, "config.yaml"); r.exists(group) {
			above = slices.Insert(above, 0, group)
		}
		if path.Base(dir) != "config" {
			continue
		}
		for _, group := range above {
			if data, err := r.load(group); err != nil {
				return "", nil, err
			} else if text, _ := template.Transcode(data); has(text, "project_code") {
				return dir, above, nil
			}
		}
	}
	return "", nil, nil
}

func readSceptre(r *reader, name string) ([]*Stack, error) {
	root, groups, err := sceptreGroups(r, name)
	if root == "" {
		return nil, err
	}
	s := &Stack{Pos: r.at(name), Values: &parameters.File{}, Hidden: template.NewMap(r.at(name))}
	var settings *template.Node
	for _, file := range append(groups, name) {
		own, err := sceptreFile(r, file, settings, s)
		if err != nil {
			return nil, err
		}
		for _, f := range own.Entries() {
			if f.Key == "parameters" && cmp.Or(own.Get("parameters_inheritance"), settings.Get("parameters_inheritance")).Str() == "merge" {
				f.Value = merged(settings.Get(f.Key), f.Value)
			}
			settings = settings.With(f.Key, f.Value)
		}
	}
	handler := settings.Get("template")
	location := cmp.Or(handler.Get("path"), handler.Get("url"), settings.Get("template_path"))
	switch kind := handler.Get("type").Str(); {
	case location == nil && len(s.Hidden.Fields) == 0:
		return nil, nil
	case location == nil || kind != "" && kind != "file":
		s.Remote = cmp.Or(location.Flat(), "a Jinja block")
	default:
		if s.locate(path.Join(path.Dir(root), "templates"), location.Text); !r.exists(s.Template) && r.exists(path.Join(path.Dir(root), location.Text)) {
			s.Template = path.Join(path.Dir(root), location.Text) // as before version 2
		}
	}
	if location != nil {
		s.Pos = template.Pos{File: s.Pos.File, Line: location.Pos.Line}
	}
	s.setName(template.NewText(s.Pos, settings.Get("project_code").Str()+"-"+strings.ReplaceAll(strings.TrimSuffix(strings.TrimPrefix(name, root+"/"), ".yaml"), "/", "-")))
	s.setName(settings.Get("stack_name"))
	s.setRegion(settings.Get("region"))
	s.Obsolete = settings.Get("obsolete").Str() == "true"
	if s.Remote != "" || slices.Contains([]string{".j2", ".py"}, path.Ext(s.Template)) { // only a program reads it
		s.Hidden = s.Hidden.With("sceptre_user_data", settings.Get("sceptre_user_data"))
	}
	if given := settings.Get("parameters"); !given.Is(template.Map) && given != nil {
		s.Values.Omitted, s.Hidden = parameters.NotKnown, s.Hidden.With("parameters", given)
	}
	for _, f := range settings.Get("parameters").Entries() {
		if s.Values.Add(template.NewMap(f.Value.Pos, f)) != nil { // a map is for a resolver
			s.Values.Set(parameters.Value{Name: f.Key, Unknown: true, Source: f.Value.Flat(), Pos: f.Value.Pos})
		}
		if call, arg := f.Value.Call(); call == "Fn::file" || call == "Fn::file_contents" { // the value changes with that file
			if file, err := inside(path.Dir(root), arg.Str(), f.Value.Pos); err == nil && r.exists(file) {
				data, _ := r.load(file) // one that cannot be read is still an unknown
				s.Values.Set(parameters.Value{Name: f.Key, Unknown: true, Source: fmt.Sprintf("%s %x", file, sha256.Sum256(data)), Pos: f.Value.Pos})
			}
		}
	}
	markVague(s.Values)
	return []*Stack{s}, nil
}

var (
	jinjaComment   = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`(?s)\{#.*?#\}`) })
	jinjaStatement = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`\{%[-+]?\s*(\w+)`) })
)

// sceptreFile reads a file that goes through Jinja first. A plain name that a group sets is filled in, any other
// expression stays as text, and what statements control is left out and noted on the stack. Lines keep their numbers.
func sceptreFile(r *reader, name string, group *template.Node, s *Stack) (*template.Node, error) {
	data, err := r.load(name)
	if err == nil {
		data, err = template.Decode(r.file(name).Name, data)
	}
	if err != nil {
		return nil, err
	}
	data = jinjaComment().ReplaceAllFunc(data, func(comment []byte) []byte { return bytes.Repeat([]byte("\n"), bytes.Count(comment, []byte("\n"))) })
	known := scope{}.with("", group).with("stack_group_config.", group)
	var plain, controlled strings.Builder
	var unknown []string
	depth, at := 0, r.at(name)
	for i, line := range strings.SplitAfter(string(data), "\n") {
		statements := jinjaStatement().FindAllStringSubmatch(line, -1)
		for _, statement := range statements {
			depth += map[string]int{"if": 1, "for": 1, "macro": 1, "endif": -1, "endfor": -1, "endmacro": -1}[statement[1]]
		}
		if depth > 0 || statements != nil {
			if controlled.Len() == 0 {
				at.Line = int32(i + 1)
			}
			controlled.WriteString(line)
			line = "\n"
		}
		// An expression may hold quotes and colons, so a word stands in for it while the YAML is read.
		plain.WriteString(expression().ReplaceAllStringFunc(known.fill(template.NewText(at, line)).Text, func(whole string) string {
			if strings.HasPrefix(whole, "{{resolve:") {
				return whole
			}
			unknown = append(unknown, fmt.Sprintf("jinja%dexpression", len(unknown)), whole)
			return unknown[len(unknown)-2]
		}))
	}
	root, err := template.Parse(at.File, []byte(plain.String()))
	if controlled.Len() > 0 {
		s.Values.Omitted, s.Hidden = parameters.NotKnown, s.Hidden.With("the Jinja of "+path.Base(name), template.NewText(at, controlled.String()))
	}
	if err != nil && (controlled.Len() > 0 || unknown != nil) { // it may be YAML only once it is rendered
		s.Hidden = s.Hidden.With("the Jinja of "+path.Base(name), template.NewText(at, string(data)))
		return nil, nil
	}
	restore := strings.NewReplacer(unknown...)
	root.Walk(func(n *template.Node) bool {
		n.Text = restore.Replace(n.Text)
		return true
	})
	return root, err
}
