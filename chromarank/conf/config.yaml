defaults:
  - profile: full
  - method: wtnn
  - dataset: samples
  - degradation: gaussian
  - _self_
  - override hydra/job_logging: none

# Filters. Each takes one name or a list, and null takes all.
tables: null
figures: null
datasets: null
images: null
methods: null
conditions: null

parameters: {}  # changes to a paper's methods: +parameters.wtnn.c=50
own: null  # file.py:function, module:function, a checkpoint or a folder of results; a list of them, or a mapping from names
recorded: null  # an earlier run's results folder, or a list of them

metrics: ${oc.select:paper.collects,[psnr, ssim, fsim, ergas, scielab]}
objective: psnr  # a job returns its mean
border: null  # the pixels at each edge that are not scored, or a parameter of the degradation such as factor

photos: null  # a file or a folder to clean, in place of a run
strength: 1  # multiplies the noise that is found in photos

style:  # of the figures
  width: page  # or column
  small_print: true
  xlabel: null
  ylabel: null
  insets: []  # each is [left, top, side], in pixels

seed: 0
repeats: 1

threads: null  # all that the process may use
workers: null  # how many trials run at once; by default as many as the cores and the memory allow
backend: fast  # or reference
device: auto  # of networks and LPIPS; or cpu, cuda, cuda:1, mps
shard: null  # 3/8 runs the third of eight parts

action: run  # or plan, list, fetch, export, report, cache, clear_cache
out: null  # outputs/<paper>, outputs/<method>_<dataset> or outputs/sweep

hydra:
  output_subdir: null
  job: {name: chromarank, chdir: false}
  help:
    app_name: chromarank
    template: |
      chromarank reproduces five papers on low-rank colour image restoration.

      Examples
        chromarank +paper=wtnn profile=quick
        chromarank +paper=wtnn tables=2 "images=[Airplane,Girl]" methods=wtnn
        chromarank +paper=benchmark tables=colour recorded=results/benchmark own=mine.py:denoise
        chromarank method=mcwsnm dataset=kodak "degradation.sigma=[40,20,30]"
        chromarank photos=DCIM out=cleaned strength=0.7
        chromarank -m method=wtnn,wtstp degradation.sigma=10,30,50

      Choices (a paper is added with a plus sign: +paper=wtnn)
      $APP_CONFIG_GROUPS
      Keys
        tables, figures, images                        filters: one name, or a list
        datasets, methods, conditions                  filters in a paper; otherwise, what to run
        method.NAME, dataset.NAME, degradation.NAME    parameters of a run without a paper
        +parameters.METHOD.NAME                        a parameter of a method inside a paper
        own         your method: file.py:function, file.py:model, net.pth or a folder of results; or a list
        recorded    results folders, such as results/wtnn, whose scores need no rerun
        metrics     [psnr,ssim,fsim,ergas,scielab,lpips]; a job returns the mean `objective`
        border      the pixels at each edge that are not scored
        style.width, .small_print, .xlabel, .ylabel, .insets   figures for your own paper
        seed, repeats                                  the first seed, and the number of draws
        threads, workers, backend, shard               the cores; trials at once; fast or reference; 3/8
        device      where PyTorch computes: auto, cpu, cuda, cuda:1 or mps
        action      run, plan, list, fetch, export, report, cache or clear_cache
        photos, strength                               a file or folder to clean; a factor on its noise
        out         the output folder

      Flags
        -m                   sweep over comma-separated values
        --config-dir FOLDER  add your own paper/, method/ or dataset/ YAML files
        --cfg job            show the config with every parameter, and stop
        --hydra-help         Hydra's other flags

      Environment: CHROMARANK_DATA, CHROMARANK_CACHE, CHROMARANK_CACHE_GB, CHROMARANK_OFFLINE
