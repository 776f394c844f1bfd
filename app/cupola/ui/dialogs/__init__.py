"""The dialogs and prompts that several features share."""
