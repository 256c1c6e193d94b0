# Goes after standard.yaml, to go on from the standard-2 weights in the package: about 80 minutes on one core.
start_from: standard-2
output: models/continued
run_dir: runs/continued
model:
  init_args:
    learning_rate: 0.002
trainer:
  max_steps: 27000
