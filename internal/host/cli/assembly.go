package cli

import (
	"cmp"
	"io/fs"
	"path"
	"path/filepath"

	"github.com/cfn-gate/cfn-gate/internal/read/template"
	"github.com/cfn-gate/cfn-gate/internal/stacks"
	"github.com/cfn-gate/cfn-gate/internal/stacks/source"
)

// withAssemblies adds to a work tree what `cdk synth` last wrote for each CDK app, even if git ignores it.
func withAssemblies(tree *source.Tree, root string) (*source.Tree, error) {
	for _, marker := range stacks.CDKApps(tree) {
		folder := assemblyFolder(tree, marker)
		manifest := path.Join(folder, "manifest.json")
		// This also fails for a folder that is, or that a link leads, out of the repository.
		_, err := fs.Stat(source.Confined(root), manifest)
		if err != nil || tree.ID(manifest) != "" {
			continue
		}
		files, err := readAssembly(filepath.Join(root, folder))
		if err != nil {
			return nil, err
		}
		tree = tree.WithOutput(folder, files, nil)
	}
	return tree, nil
}

// assemblyFolder gives the folder that the CDK writes an app to, given its cdk.json.
func assemblyFolder(tree *source.Tree, marker string) string {
	// Settings that cannot be read name no folder, which leaves the usual one.
	data, _ := tree.Read(marker)
	settings, _ := template.ParseLastWins(marker, data)
	return path.Join(path.Dir(marker), cmp.Or(settings.Get("output").Str(), "cdk.out"))
}

func readAssembly(dir string) (map[string][]byte, error) {
	assembly, err := source.Folder(dir, stacks.IsSetting)
	if err != nil {
		return nil, err
	}
	files := map[string][]byte{}
	for _, name := range assembly.Paths() {
		files[name], err = assembly.Read(name)
		if err != nil {
			return nil, err
		}
	}
	return files, nil
}
