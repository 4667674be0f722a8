package spec

import (
	"maps"
	"path"
	"slices"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/predict/value"
)

// This file has the functions behind EC2's facts on volumes, and on the disks in an instance's BlockDeviceMappings.

func volumeSize(e Edit) Verdict {
	return shrinks(e).advising("Keep the larger size, or add a smaller volume and copy the files. " +
		"A new logical ID alone gives an empty volume and deletes this one.")
}

func switchesMultiAttach(e Edit) Hit {
	return found(!e.Old.Same(e.New))
}

func attachedVolume(r Side) []Claim {
	return volumeClaim(r, "VolumeId", r.Get("VolumeId"))
}

// volumeClaim claims a volume, unless several instances may attach it.
func volumeClaim(r Side, property string, id *value.Value) []Claim {
	if r.Target(id).Get("MultiAttachEnabled").True() {
		return nil
	}
	return []Claim{{Noun: "volume", Family: "AWS::EC2::Volume", Path: Path{property}, Key: []*value.Value{id}}}
}

// blockDevices replaces an instance for any edit of its disks, except for their order and DeleteOnTermination.
func blockDevices(e Edit) Verdict {
	before, oldKnown := byKey(e.Old, "DeviceName")
	after, newKnown := byKey(e.New, "DeviceName")
	switch {
	case !oldKnown || !newKnown:
		return mayReplace
	case len(before) != len(after):
		return replaces
	case !slices.Equal(slices.Sorted(maps.Keys(before)), slices.Sorted(maps.Keys(after))):
		return e.ifDiffers(e.Old, e.New, Replaces)
	}
	fixedSettings := func(disk *value.Value) *value.Value { return omit(disk.Get("Ebs"), "DeleteOnTermination") }
	result := inPlace
	for name, old := range before {
		now := after[name]
		result = worst(result, e.ifDiffers(omit(old, "Ebs"), omit(now, "Ebs"), Replaces))
		result = worst(result, e.ifDiffers(fixedSettings(old), fixedSettings(now), Replaces))
	}
	return result
}

// strandsDisks finds the disks that are left behind when their instance goes.
func strandsDisks(e Edit) Hit {
	return findDisks(e, outlivesInstance)
}

// losesDisks passes over the many instances that are meant to be replaced.
// It needs a data disk, a disk that grows, or termination protection.
func losesDisks(e Edit) Hit {
	after, _ := byKey(e.After("BlockDeviceMappings"), "DeviceName")
	hit := findDisks(e, func(disk *value.Value) bool {
		now := after[disk.Get("DeviceName").Pattern()]
		return !outlivesInstance(disk) && (isDataDisk(disk) || diskGrows(disk, now))
	})
	if !hit.Found && e.Before("DisableApiTermination").True() {
		return Hit{Found: true, Unsure: true, Amount: "its disks, which its termination protection is there to keep"}
	}
	return hit
}

// findDisks names the old instance's EBS disks that pass a test.
func findDisks(e Edit, test func(disk *value.Value) bool) Hit {
	var names []string
	for _, disk := range e.Before("BlockDeviceMappings").Each() {
		if disk.Get("Ebs") != nil && test(disk) {
			names = append(names, plain(disk.Get("DeviceName")))
		}
	}
	return Hit{Found: names != nil, Amount: "the disk at " + strings.Join(names, " and ")}
}

func outlivesInstance(disk *value.Value) bool {
	return strings.EqualFold(disk.Get("Ebs", "DeleteOnTermination").Str(), "false")
}

// rootDevices are the usual names of the disk that an instance boots from.
var rootDevices = []string{"xvda", "xvda1", "sda", "sda1"}

func isDataDisk(disk *value.Value) bool {
	device := disk.Get("DeviceName")
	return device.Kind() == value.Text && !slices.Contains(rootDevices, path.Base(device.Str()))
}

func diskGrows(old, now *value.Value) bool {
	before, _ := number(old.Get("Ebs", "VolumeSize"))
	after, _ := number(now.Get("Ebs", "VolumeSize"))
	return before > 0 && after > before
}
