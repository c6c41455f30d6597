from gpu_hgsa.cli import main

main()
