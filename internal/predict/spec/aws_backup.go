package spec

func init() {
	register("Backup", func(s *service) {
		s.stores("BackupVault LogicallyAirGappedBackupVault", Store{Noun: "vault", Durable: true, Note: mustBeEmpty})
	})
}
