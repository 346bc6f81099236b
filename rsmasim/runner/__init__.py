"""Plans, executes and stores trials. It knows no radio."""
