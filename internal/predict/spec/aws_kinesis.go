package spec

func init() {
	register("Kinesis KinesisVideo KinesisFirehose", func(s *service) {
		s.stores("Stream KinesisVideo::Stream", reference, Store{Noun: "stream"})
		s.stores("KinesisFirehose::DeliveryStream", reference, Store{Noun: "stream"})
		s.nameLimit("Stream", "Name", 128, registry)
		s.nameLimit("KinesisFirehose::DeliveryStream", "DeliveryStreamName", 64, registry)
		s.harms(Expires,
			harm{types: "Stream", paths: "RetentionPeriodHours", absent: "24", when: lowered("hours"), source: api("kinesis-2013-12-02", "DecreaseStreamRetentionPeriod"), says: "lose records older than {the new period}"},
			harm{types: "KinesisVideo::Stream", paths: "DataRetentionInHours", absent: "0", removal: mayReset, when: lowered("hours"), source: api("kinesisvideo-2017-09-30", "UpdateDataRetention"), says: "lose video older than {the new period}"},
		)
		s.harms(Fails,
			harm{types: "Stream", paths: "ShardCount", source: api("kinesis-2013-12-02", "UpdateShardCount"), unsure: true, says: "one update can at most double or halve the shards", advice: "Get there in steps.",
				when: holds(func(e Edit) bool {
					before, _ := number(e.Old)
					after, _ := number(e.New)
					return min(before, after) > 0 && (after > 2*before || 2*after < before)
				})},
			harm{types: "KinesisFirehose::DeliveryStream", paths: "ExtendedS3DestinationConfiguration/S3BackupMode RedshiftDestinationConfiguration/S3BackupMode", absent: "Disabled",
				when: becomes("Disabled"), source: reference, unsure: true, says: "a backup to S3 cannot be switched off", advice: "Keep it, or add a second stream."},
		)
	})
}
