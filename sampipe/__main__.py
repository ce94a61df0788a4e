from sampipe.cli.main import main

main()
