# Goes after standard.yaml, to go on from the standard-3 weights in the package.
start_from: standard-3
output: models/continued
run_dir: runs/continued
model:
  init_args:
    learning_rate: 0.001
trainer:
  max_steps: 14000
