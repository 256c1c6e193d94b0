# The standard model: about two hours on two cores. The shipped weights had more, 9.1 million samples in all. They
# began as the first architecture's, and the generator's shares and the loss were adjusted on the way. The last
# stages were a run of these settings in bfloat16, and 3,500 steps at a tenth of the rate.
seed_everything: 0
output: models/standard
run_dir: runs/standard
threads: 1
model:
  class_path: alphabc.training.modules.StandardModule
  init_args:
    batch_size: 64
    learning_rate: 0.003
    weight_decay: 0.02
    reuse: 5
    workers: 1
trainer:
  max_steps: 74000
  val_check_interval: 2000
