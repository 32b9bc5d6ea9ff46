"""The linear error-correction model: pass-through, speeds and impulse responses."""
