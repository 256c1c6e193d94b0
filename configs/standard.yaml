# The standard model from scratch: about 50 minutes on one core. More steps give a better model.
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
  max_steps: 16000
  val_check_interval: 2000
