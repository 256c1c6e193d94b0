# Goes after a model's config, to train it on one GPU. Untried: no GPU was at hand.
model:
  init_args:
    workers: 4  # traces are generated on the CPU
trainer:
  accelerator: gpu
  devices: 1
