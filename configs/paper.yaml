# The shipped paper model (Liu 2020).
seed_everything: 0
output: models/paper
run_dir: runs/paper
threads: 1
model:
  class_path: alphabc.training.modules.PaperModule
  init_args:
    batch_size: 256
    learning_rate: 0.002
    weight_decay: 0.02
    validation_size: 8192
    ranges:
      harmonics: 4
      period: [300, 3000]
      drift: [0.01, 20]
      most_peaks: 14
      width: [0.6, 5]
      noise: [0.001, 0.3]
trainer:
  max_steps: 24000
  val_check_interval: 2000
