from keepset.cli import main

main()
