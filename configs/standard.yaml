# The standard model from random weights: about four hours on one core. If it is stopped, run it again to resume.
seed_everything: 0
output: models/standard
run_dir: runs/standard
threads: 1
model:
  class_path: alphabc.training.modules.StandardModule
  init_args:
    batch_size: 128
    learning_rate: 0.003
    weight_decay: 0.02
    reuse: 5
    workers: 0
    bfloat16: true  # slower than float32 on a processor that lacks it
trainer:
  max_steps: 100000
  val_check_interval: 2000
