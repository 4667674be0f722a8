package audit

import (
	"github.com/cfn-gate/cfn-gate/internal/read/parameters"
	"github.com/cfn-gate/cfn-gate/internal/read/stackpolicy"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// loaded is what came of reading a file.
type loaded[T any] struct {
	value *T
	err   error
}

func read[T any](f File, parse func(name string, data []byte) (*T, error)) (result loaded[T]) {
	if !f.given() {
		return result
	}
	result.err = guarded(f.name(), func() error {
		data, err := f.internal().Load()
		if err == nil {
			result.value, err = parse(f.name(), data)
		}
		return err
	})
	if result.err != nil {
		result.value = nil
	}
	return result
}

func readParameters(r Revision) loaded[parameters.File] {
	if r.Values != nil {
		return loaded[parameters.File]{value: r.Values}
	}
	f := r.Parameters
	return read(f, func(_ string, data []byte) (*parameters.File, error) {
		return parameters.Read(f.internal(), data, f.Part)
	})
}

func readPolicy(f File) (result loaded[stackpolicy.Policy]) {
	if f.Parsed == nil {
		return read(f, stackpolicy.Read)
	}
	result.value, result.err = stackpolicy.FromNode(f.name(), f.Parsed)
	return result
}

func readTemplate(f File) loaded[template.Node] {
	if f.Parsed == nil {
		return read(f, template.Read)
	}
	return loaded[template.Node]{value: f.Parsed}
}

func readTemplates(s Stack) (base, head loaded[template.Node]) {
	done := make(chan struct{})
	go func() {
		defer close(done)
		base = readTemplate(s.Base.Template)
	}()
	head = readTemplate(s.Head.Template)
	<-done
	return base, head
}
