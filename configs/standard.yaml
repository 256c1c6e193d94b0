# The shipped standard model. It takes about an hour and a half on two cores.
seed_everything: 0
output: models/standard
run_dir: runs/standard
threads: 1
model:
  class_path: alphabc.training.modules.StandardModule
  init_args:
    batch_size: 64
    learning_rate: 0.0035
    weight_decay: 0.02
    reuse: 5
    workers: 1
trainer:
  max_steps: 54000
  val_check_interval: 2000
