# Goes after standard.yaml, once continued.yaml has run: a short last stage that dwells on windows and close-ups,
# whose bands the faint spectra otherwise teach the model to erase.
start_from: models/continued
output: models/polished
run_dir: runs/polished
model:
  init_args:
    learning_rate: 0.0004
    emphasis: {region: 1.8, close_up: 2.0, solution: 1.3, faint: 0.7, coarse: 0.8}
trainer:
  max_steps: 3000
