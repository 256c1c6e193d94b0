# Goes after a model's config, to train it on every GPU of a machine. Untried: no GPU was at hand.
model:
  init_args:
    workers: 4  # for each GPU; traces are generated on the CPU
trainer:
  accelerator: gpu
  devices: -1
  strategy: ddp
