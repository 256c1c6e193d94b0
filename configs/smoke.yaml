# Trains and exports in seconds, to check an installation. The model is too poor to use.
seed_everything: 0
output: models/smoke
run_dir: runs/smoke
threads: 1
model:
  class_path: alphabc.training.modules.PaperModule
  init_args:
    batch_size: 64
    validation_size: 256
trainer:
  max_steps: 150
  val_check_interval: 50
  log_every_n_steps: 10
