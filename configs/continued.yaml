# Goes after standard.yaml, and makes the shipped weights from standard-3: about half an hour on one core.
start_from: standard-3
output: models/continued
run_dir: runs/continued
model:
  init_args:
    learning_rate: 0.001
trainer:
  max_steps: 14000
