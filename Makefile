test:
	cargo test --locked
