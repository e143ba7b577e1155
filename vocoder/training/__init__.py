"""Training: stages that map shards on disk to statistics that add. Nothing in the codec imports this."""
