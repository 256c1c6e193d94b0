# Goes after standard.yaml, to go on from the weights that this commit ships: about 90 minutes on one core.
start_from: standard
output: models/continued
run_dir: runs/continued
model:
  init_args:
    learning_rate: 0.0012
    bfloat16: false
trainer:
  max_steps: 18000
